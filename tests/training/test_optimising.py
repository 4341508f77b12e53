"""Muon and AdamW together, with and without the processor's bfloat16."""

import pytest

torch = pytest.importorskip("torch", reason="the `training` extra is not installed")

from deslant.training import optimising  # noqa: E402


def stepped(monkeypatch, bfloat16):
    """The move of a kernel and of its bias in one step."""
    monkeypatch.setattr(optimising, "has_bfloat16", lambda: bfloat16)
    torch.manual_seed(0)
    layer = torch.nn.Conv2d(16, 24, 3).to(memory_format=torch.channels_last)
    for own in layer.parameters():
        own.detach().zero_()
        own.grad = torch.randn_like(own)
    optimising.Optimisers(layer, [layer.weight]).step(1.0)
    return layer.weight.detach(), layer.bias.detach()


def test_a_processor_without_bfloat16_takes_the_same_step_in_float32(monkeypatch):
    (coarse, bias), (fine, same_bias) = stepped(monkeypatch, True), stepped(monkeypatch, False)
    assert (fine - coarse).norm() < 0.05 * coarse.norm()
    assert len(coarse.unique()) < coarse.numel() / 2 < len(fine.unique())  # bfloat16 has few values
    assert torch.equal(bias, same_bias)
    assert bias.abs().min() > 0.99
