/** An ONNX model with one float matrix in, and one number per row out. */
export interface Graph extends AsyncDisposable {
  run(matrix: Float32Array, width: number): Promise<Float32Array>;
}

// A network keeps about 12 KB for each row while it runs, and ONNX Runtime never gives that memory back.
const ROWS_AT_ONCE = 4096;

export async function openGraph(onnx: Uint8Array): Promise<Graph> {
  // ONNX Runtime reads this as it loads, which is why it is loaded here and nowhere else.
  process.env.ORT_DISABLE_TELEMETRY = "1";
  const { InferenceSession, Tensor } = (await import("onnxruntime-node")).default;
  // One thread: a second would add up the trees in another order, and spins while it waits.
  const session = await InferenceSession.create(onnx, {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    logSeverityLevel: 3,
  });
  const [input, output] = [session.inputNames[0]!, session.outputNames[0]!];
  return {
    async run(matrix, width) {
      const results = new Float32Array(matrix.length / width);
      for (let row = 0; row < results.length; row += ROWS_AT_ONCE) {
        const rows = matrix.subarray(row * width, (row + ROWS_AT_ONCE) * width);
        const outputs = await session.run({ [input]: new Tensor("float32", rows, [rows.length / width, width]) });
        results.set(outputs[output]!.data as Float32Array, row);
      }
      return results;
    },
    [Symbol.asyncDispose]: () => session.release(),
  };
}
