"""Networks as ONNX. Sums are taken in double precision, or a row's answer would depend on the size of its batch."""

import numpy as np
from onnx import ModelProto, numpy_helper, parser

from ..spec import IR_VERSION, OPSET
from .network_inputs import Encoding
from .network_training import Layers

GRAPH = """
<ir_version: {ir_version}, opset_import: ["" : {opset}]>
network (float[rows, {width}] features) => (float[rows, 1] prediction) {{
    absent = IsNaN(features)
    filled = Where(absent, centre, features)
    centred = Sub(filled, centre)
    scaled = Div(centred, scale)
    squashed = Asinh(scaled)
    plain = Cast<to = 11>(squashed)
    precise = Cast<to = 11>(filled)
    angles = Gemm(precise, wave_rates, wave_phases)
    waves = Sin(angles)
    inputs0 = Concat<axis = 1>(plain, waves)
    {layers}
    mean = ReduceMean<axes = [0], keepdims = 0>(sums{last})
    answer = Mul(mean, unit)
    prediction = Cast<to = 1>(answer)
}}"""


def to_onnx(encode: Encoding, members: list[Layers], unit: float) -> ModelProto:
    last = len(members[0]) - 1
    constants = {**vars(encode), "unit": np.array(unit)}
    steps = []
    # The members stand side by side, along a first axis.
    for at, layers in enumerate(zip(*members, strict=True)):
        constants[f"weights{at}"] = np.stack([weights for weights, _ in layers], dtype=np.float64)
        constants[f"bias{at}"] = np.stack([bias[None] for _, bias in layers], dtype=np.float64)
        steps += [f"products{at} = MatMul(inputs{at}, weights{at})", f"sums{at} = Add(products{at}, bias{at})"]
        if at < last:
            steps.append(f"inputs{at + 1} = Relu(sums{at})")
    text = GRAPH.format(
        ir_version=IR_VERSION, opset=OPSET, width=len(encode.centre), layers="\n".join(steps), last=last
    )
    model = parser.parse_model(text)
    model.graph.initializer.extend(numpy_helper.from_array(values, name) for name, values in constants.items())
    return model
