"""One transformer layer (Vaswani et al. 2017) as an ONNX Runtime graph, built from its weights.

Its four matrix products can run on 8-bit integers. A few dimensions of their inputs are far
larger than the rest, and would leave those no precision. So each dimension is first divided by a
typical size, which moves into the weights (Xiao et al. 2023), and each piece is then scaled by
itself, so that its vector does not depend on the other sentences of its batch.
"""

import os
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from onnx import TensorProto, helper, numpy_helper

from annotator.taggers.encoder._checkpoint import Architecture, TensorFiles

# Left alone, ONNX Runtime reports its use to Microsoft from the moment that it is imported.
os.environ["ORT_DISABLE_TELEMETRY"] = "1"
import onnxruntime

onnxruntime.disable_telemetry_events()

_CONTRIBUTED = "com.microsoft"
_ZERO = 128  # of an unsigned byte that stands for a signed number
_SMOOTHING = 0.5


class _Graph:
    def __init__(self) -> None:
        self._nodes: list[Any] = []
        self._constants: list[Any] = []

    def add(self, operator: str, *inputs: Any, outputs: int = 1, **attributes: Any) -> Any:
        """An input is the name of an earlier output, or a constant. Returns the new names."""
        names = [f"n{len(self._nodes)}_{at}" for at in range(outputs)]
        given = [each if isinstance(each, str) else self._constant(each) for each in inputs]
        self._nodes.append(helper.make_node(operator, given, names, **attributes))
        return names if outputs > 1 else names[0]

    def _constant(self, value: Any) -> str:
        name = f"c{len(self._constants)}"
        self._constants.append(numpy_helper.from_array(np.asarray(value), name))
        return name

    def session(self, outputs: Sequence[str]) -> Any:
        given, *taken = (
            helper.make_tensor_value_info(name, TensorProto.FLOAT, None)
            for name in ("states", *outputs)
        )
        model = helper.make_model(
            helper.make_graph(self._nodes, "layer", [given], taken, self._constants),
            opset_imports=[helper.make_opsetid("", 17), helper.make_opsetid(_CONTRIBUTED, 1)],
            ir_version=8,
        )
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # Whole batches go to the cores, which never wait.
        options.enable_cpu_mem_arena = options.enable_mem_pattern = False
        options.graph_optimization_level = onnxruntime.GraphOptimizationLevel.ORT_DISABLE_ALL
        options.log_severity_level = 3
        return onnxruntime.InferenceSession(
            model.SerializeToString(), options, ["CPUExecutionProvider"]
        )


def _integer_product(
    graph: _Graph, unit_rows: str, weights: np.ndarray, scales: np.ndarray, signed: bool
) -> str:
    """Of rows within ±1, and weights that are whole numbers within ±127."""
    step, zero = np.float32(1 / 127), np.uint8(_ZERO)
    rows = graph.add("QuantizeLinear", unit_rows, step, zero)
    stored = weights.astype(np.int8) if signed else (weights + _ZERO).astype(np.uint8)
    operands = rows, stored, step, scales, zero, np.int8(0) if signed else zero
    product: str = graph.add("MatMulIntegerToFloat", *operands, domain=_CONTRIBUTED)
    return product


@cache
def _signed_products_are_exact() -> bool:
    """They are the fastest, but overflow on x86 processors without VNNI."""
    graph, size = _Graph(), 64
    weights, scales = np.full((size, size), 127), np.ones(size, np.float32)
    session = graph.session([_integer_product(graph, "states", weights, scales, True)])
    product = session.run(None, {"states": np.ones((8, size), np.float32)})[0]
    return bool(np.allclose(product, 127 * size, rtol=1e-3))


class TransformerLayer:
    """Exact without `peaks`: each dimension's largest value at the input of each product."""

    def __init__(
        self,
        weights: TensorFiles,
        shape: Architecture,
        number: int,
        peaks: Sequence[np.ndarray] | None = None,
    ) -> None:
        graph, width = _Graph(), shape.width
        self._product_inputs: list[str] = []

        def read(part: str, *sizes: int) -> np.ndarray:
            return weights.read(f"encoder.layer.{number}.{part}", *sizes)

        def product(rows: str, matrix: np.ndarray) -> str:
            self._product_inputs.append(rows)
            if peaks is None:
                return str(graph.add("MatMul", rows, matrix.T))
            return _quantised_product(graph, rows, matrix, peaks[len(self._product_inputs) - 1])

        def close(part: str, rows: str, size: int, skipped: str) -> str:
            change = product(rows, read(f"{part}.dense.weight", width, size))
            total = graph.add("Add", change, read(f"{part}.dense.bias", width))
            total = graph.add("Add", total, skipped)
            # Apart, these take a fraction of the time of the fused SkipLayerNormalization.
            norm = (read(f"{part}.LayerNorm.{name}", width) for name in ("weight", "bias"))
            return str(graph.add("LayerNormalization", total, *norm, epsilon=shape.epsilon))

        roles = [f"attention.self.{role}" for role in ("query", "key", "value")]
        matrix = np.concatenate([read(f"{role}.weight", width, width) for role in roles])
        bias = np.concatenate([read(f"{role}.bias", width) for role in roles])
        projected = graph.add("Split", product("states", matrix), outputs=3, axis=2)
        attended = graph.add(
            "MultiHeadAttention", *projected, bias, num_heads=shape.heads, domain=_CONTRIBUTED
        )
        middle = close("attention.output", attended, width, "states")
        inner = product(middle, read("intermediate.dense.weight", shape.inner_width, width))
        inner = graph.add("Add", inner, read("intermediate.dense.bias", shape.inner_width))
        inner = graph.add(shape.activation, inner, domain=_CONTRIBUTED)
        self._output = close("output", inner, shape.inner_width, middle)
        watched = self._product_inputs[1:] if peaks is None else []
        self._session = graph.session([self._output, *watched])

    def run(self, states: np.ndarray) -> np.ndarray:
        """`states` has an axis of sentences, all of one length, then of pieces and dimensions."""
        return np.asarray(self._session.run([self._output], {"states": states})[0])

    def run_and_watch(self, states: np.ndarray) -> tuple[np.ndarray, list[np.ndarray]]:
        """An exact layer's output, and the peaks that it met."""
        output, *inputs = self._session.run(None, {"states": states})
        return output, [np.abs(each).max(axis=(0, 1)) for each in (states, *inputs)]


def _quantised_product(graph: _Graph, rows: str, matrix: np.ndarray, peaks: np.ndarray) -> str:
    tiny = np.float32(1e-6)
    # A dimension that was quiet in the sample may not be so in other text.
    peaks = np.maximum(peaks, np.median(peaks) + tiny)
    sizes = peaks**_SMOOTHING / (np.abs(matrix).max(axis=0) + tiny) ** (1 - _SMOOTHING)
    matrix = matrix * sizes
    scales = np.abs(matrix).max(axis=1) / 127 + tiny * tiny
    whole = np.rint(matrix / scales[:, None]).T
    smooth = graph.add("Mul", rows, 1 / sizes)
    largest = graph.add("ReduceMax", graph.add("Abs", smooth), axes=[2])
    largest = graph.add("Add", largest, tiny)
    unit_rows = graph.add("Mul", smooth, graph.add("Reciprocal", largest))
    product = _integer_product(graph, unit_rows, whole, scales, _signed_products_are_exact())
    return str(graph.add("Mul", product, largest))
