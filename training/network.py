"""The network in PyTorch. `curvseg_cli/find/network.py` runs the same from the weights that this exports."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

WIDTHS = (16, 32, 48, 64, 64)  # channels at a half, a quarter, ... of the size; the kernel works in sixteens
CONTEXT = 64


class Network(nn.Module):
    """A U-Net, whose skips are gated by one vector that is pooled over the whole view."""

    def __init__(self) -> None:
        super().__init__()
        shapes = {
            "down0": (16, WIDTHS[0], 3),
            "context": (3 * CONTEXT, CONTEXT, 1),
            "head": (WIDTHS[0], 5, 1),
        }
        for level, width in enumerate(WIDTHS):
            if level:
                shapes[f"down{level}"] = (WIDTHS[level - 1], width, 3)
                shapes[f"across{level}"] = (width, width, 3)
            shapes[f"gate{level}"] = (CONTEXT, width, 1)
            shapes[f"up{level}"] = (width, WIDTHS[max(level - 1, 0)], 3)
        self.sides = {name: side for name, (_, _, side) in shapes.items()}
        self.weights, self.biases = nn.ParameterDict(), nn.ParameterDict()
        for name, (inputs, outputs, side) in shapes.items():  # as matrices, which Muon takes
            gain = 0.1 if name.startswith(("gate", "head")) else 1.0 if name.startswith("up") else 2**0.5
            self.weights[name] = torch.randn(outputs, side * side * inputs) * gain / (side * inputs**0.5)
            self.biases[name] = torch.zeros(outputs)

    def layer(self, name: str, maps: torch.Tensor, stride: int = 1) -> torch.Tensor:
        side, weights = self.sides[name], self.weights[name]
        weights = weights.view(len(weights), side, side, -1).permute(0, 3, 1, 2)
        return functional.conv2d(maps, weights, self.biases[name], stride, side // 2)

    def forward(self, planes: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """The logit of each pixel, and for each 2 × 2 of them the octaves by which to enlarge the view."""
        maps = functional.pixel_unshuffle(planes, 2).contiguous(memory_format=torch.channels_last)
        skips = [self.layer("down0", maps).relu_()]
        for level in range(1, len(WIDTHS)):
            skips.append(
                self.layer(f"across{level}", self.layer(f"down{level}", skips[-1], 2).relu_()).relu_()
            )
        pooled = torch.cat((skips[-1].mean((2, 3)), skips[-2].mean((2, 3)), skips[-2].amax((2, 3)) / 4), 1)
        pooled = functional.layer_norm(pooled, pooled.shape[1:])[..., None, None]
        context, maps = self.layer("context", pooled).relu_(), None
        for level, skip in reversed(list(enumerate(skips))):
            gated = skip * (2 * self.layer(f"gate{level}", context).sigmoid())
            if maps is None:
                gated = gated + context
            else:
                gated = (
                    gated
                    + functional.interpolate(maps, scale_factor=2)[..., : skip.shape[2], : skip.shape[3]]
                )
            maps = self.layer(f"up{level}", gated).relu_()
        answers = self.layer("head", maps)
        return functional.pixel_shuffle(answers[:, :4], 2)[:, 0], answers[:, 4]

    def exported(self) -> dict[str, np.ndarray]:
        """Each layer's matrix, with a column an output: a row for each tap and input, and then the biases."""
        rows = {name: torch.cat((self.weights[name].T, self.biases[name][None])) for name in self.sides}
        return {name: matrix.detach().numpy().astype(np.float16) for name, matrix in rows.items()}
