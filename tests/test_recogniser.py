"""The recogniser of the benchmarks, on a few steps over drawn words."""

import cv2
import pytest
from support import ROOT

from deslant_core.synthetic import draw_word

torch = pytest.importorskip("torch", reason="the `training` extra is not installed")


def test_it_learns_and_an_interrupted_training_ends_with_the_same_weights(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    import recogniser

    texts = ["bell", "harbour", "letter", "river"]
    images = [cv2.resize(draw_word(text, body=9), (22 * len(text), recogniser.HEIGHT)) for text in texts]
    whole = recogniser.train(images, texts, 250, 0, tmp_path / "whole")
    assert recogniser.read(whole, images) == texts

    class Interrupting(list):
        asked = 0

        def __getitem__(self, index):
            self.asked += 1
            if self.asked == 20:
                raise KeyboardInterrupt
            return super().__getitem__(index)

    monkeypatch.setattr(recogniser, "_SAVE_EVERY_S", 0)
    with pytest.raises(KeyboardInterrupt):
        recogniser.train(Interrupting(images), texts, 5, 1, tmp_path / "cut")
    assert torch.load(tmp_path / "cut")[0] == 2
    resumed, straight = (recogniser.train(images, texts, 5, 1, tmp_path / name) for name in ("cut", "straight"))
    torch.testing.assert_close(resumed.state_dict(), straight.state_dict(), rtol=0, atol=0)
