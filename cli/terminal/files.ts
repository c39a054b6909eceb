import type { FileView } from "../../core/api/views/files.ts";
import { figure, table } from "./output.ts";

export function filesTable(files: FileView[]): string {
  const rows = files.map((file) => [
    file.key,
    file.state,
    file.kind && `${file.kind} of ${file.dataset}`,
    figure(file.rows_kept),
    figure(file.rows_read - file.rows_kept),
    file.first && `${file.first.slice(0, 10)} to ${file.last?.slice(0, 10)}`,
  ]);
  return table(["file", "state", "holds", "kept", "set aside", "days"], rows);
}
