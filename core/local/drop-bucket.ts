import { randomUUID } from "node:crypto";
import { SCORE_FOLDER } from "../predictors/fare/batch-records.ts";
import type { DescribedObject, Lake } from "../stores/lake.ts";
import type { QueueName, Stores } from "../stores/stores.ts";

/**
 * The drop bucket: it keeps each upload's metadata, and announces every change. `files` holds the bytes under their
 * etags, so that any text can be a key, a path of this machine too.
 */
export function dropBucket(files: Lake, uploads: Record<string, DescribedObject>, queue: Stores["queue"]): Lake {
  const announce = (name: QueueName, key: string): Promise<void> => queue(name).send({ detail: { object: { key } } });
  const held = (key: string): DescribedObject | undefined => (Object.hasOwn(uploads, key) ? uploads[key] : undefined);
  let modified = 0;

  async function create(key: string, write: (etag: string) => Promise<void>, metadata = {}): Promise<void> {
    const etag = randomUUID();
    await write(etag);
    const [{ bytes }, replaced] = [(await files.describe(etag))!, held(key)];
    // No two share a moment, since the order of arrival settles which of two files stands.
    modified = Math.max(Date.now(), modified + 1);
    uploads[key] = { key, bytes, modified, etag, metadata };
    if (replaced) await files.remove([replaced.etag]);
    await announce(key.startsWith(SCORE_FOLDER) ? "scoreQueue" : "ingestQueue", key);
  }

  return {
    get: async (key) => held(key) && files.get(held(key)!.etag),
    describe: async (key) => held(key),
    async download(key, path) {
      const object = held(key);
      return object && (await files.download(object.etag, path)) && object;
    },
    list: async (prefix) =>
      Object.keys(uploads)
        .filter((key) => key.startsWith(prefix))
        .sort()
        .map((key) => uploads[key]!),
    put: (key, body) => create(key, (etag) => files.put(etag, body)),
    upload: (key, path, metadata) => create(key, (etag) => files.upload(etag, path), metadata),
    copy: (from, to) => create(to, (etag) => files.copy(held(from)!.etag, etag)),
    async remove(keys) {
      for (const { key, etag } of keys.flatMap((each) => held(each) ?? [])) {
        delete uploads[key];
        await files.remove([etag]);
        if (!key.startsWith(SCORE_FOLDER)) await announce("ingestQueue", key);
      }
    },
  };
}
