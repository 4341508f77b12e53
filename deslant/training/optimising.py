"""Muon for the kernels of convolutions, and AdamW for a network's other parameters."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from typing import Any

import torch
from torch import Tensor, nn
from torch.overrides import TorchFunctionMode

_WEIGHT_DECAY = 0.05


def has_bfloat16() -> bool:
    """Without the processor's own bfloat16, it is many times slower than float32."""
    return bool(torch.cpu.get_capabilities().get("avx512_bf16"))


class _KeepingFloat32(TorchFunctionMode):
    """torch's Muon has no option for it, and always converts to bfloat16."""

    def __torch_function__(self, func: Callable[..., Any], types: Any, args: Any = (), kwargs: Any = None) -> Any:
        return args[0].clone() if func is Tensor.bfloat16 else func(*args, **(kwargs or {}))


class Optimisers:
    """The `kernels` must lie in memory with their channels last. `parts` have the state that a checkpoint needs."""

    def __init__(self, network: nn.Module, kernels: Sequence[Tensor]) -> None:
        # Muon takes matrices, so it gets flat views of the convolutions' own memory.
        self._kernels, self._views = kernels, [_flat(kernel.detach()).requires_grad_() for kernel in kernels]
        rest = [p for p in network.parameters() if not any(p is kernel for kernel in kernels)]
        self.parts: tuple[torch.optim.Optimizer, ...] = (
            torch.optim.Muon(self._views, weight_decay=_WEIGHT_DECAY, adjust_lr_fn="match_rms_adamw"),
            torch.optim.AdamW(rest, weight_decay=0.0),
        )

    def step(self, rate: float) -> None:
        """Follow the gradients that the parameters hold."""
        for view, kernel in zip(self._views, self._kernels, strict=True):
            assert kernel.grad is not None
            view.grad = _flat(kernel.grad)
        with nullcontext() if has_bfloat16() else _KeepingFloat32():
            for optimiser in self.parts:
                optimiser.param_groups[0]["lr"] = rate
                optimiser.step()


def _flat(kernel: Tensor) -> Tensor:
    return kernel.permute(0, 2, 3, 1).reshape(len(kernel), -1)
