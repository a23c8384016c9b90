"""Train the network on generated scenes, and write its weights."""

import time
from pathlib import Path

import click
import cv2
import numpy as np
import torch
from torch.nn import functional

from curvseg_cli.find.planes import PLANES, Scaling
from training.chance import SIDE, Chance
from training.muon import Muon
from training.network import Network
from training.scenes import example

WEIGHTS = Path(__file__).parent.parent / "curvseg_cli/find/weights.npz"
SEED = 1
STEPS = 37_000
BATCH = 12
POOL = 3000  # of the latest scenes, from which a batch is drawn. Each step adds one
CROPS = (88, 104, 112, 128, SIDE)  # px; of several sizes, as views are
HINTED = 0.2  # share of the scenes in which the network is told the side on which the objects lie
CONTRARY = 0.08  # share of those in which it is told the other side, and must find the ground
RATES = (0.005, 0.001)  # of the hidden layers and of all else, from which they fall evenly to 0
WARM_UP = 100  # steps
ZOOM_WEIGHT = 0.03
TOO_COARSE = 2.0  # times as bad as too fine a view, so that in doubt the network asks for a closer look


def prepared(seed: int, number: int) -> tuple[np.ndarray, float]:
    """The planes of a scene, with the objects' true side and then the truth behind them; and its zoom."""
    scene = example(seed, number)
    view, truth = np.ascontiguousarray(scene.image.transpose(2, 0, 1)), scene.truth
    planes = Scaling.of(view).planes(view)
    planes[3] = np.sign(((truth - cv2.blur(truth, (25, 25))) * planes[0]).sum())
    return np.concatenate((planes, truth[None])).astype(np.float16), scene.zoom


def batch(chance: Chance, pool: list[tuple[np.ndarray, float]]) -> tuple[torch.Tensor, ...]:
    """Scenes cut, turned and scaled at random: their planes, their truth, and their zoom or NaN."""
    side, crops, zooms = chance.pick(CROPS), [], []
    for _ in range(BATCH):
        scene, zoom = chance.pick(pool)
        top, left = ((SIDE - side) * chance.uniform(-1, 2, 2).clip(0, 1)).astype(int)  # often at a corner
        crop = scene[:, top : top + side, left : left + side][:, :: chance.sign(), :: chance.sign()]
        crops.append(torch.from_numpy((crop.swapaxes(1, 2) if chance.often(0.5) else crop).copy()).float())
        crop = crops[-1]
        crop[:3] *= chance.log(0.75, 1.3) * (-1 if (is_flipped := chance.often(0.04)) else 1)
        crop[1] *= chance.sign()
        crop[3] *= (is_hinted := chance.often(HINTED)) * (-1 if is_flipped else 1)
        if is_hinted and crop[3, 0, 0] and chance.often(CONTRARY):
            crop[3], crop[PLANES] = -crop[3], 1 - crop[PLANES]
        zooms.append(zoom)
    scenes = torch.stack(crops)
    return scenes[:, :PLANES], scenes[:, PLANES], torch.tensor(zooms)


def losses(network: Network, planes: torch.Tensor, truth: torch.Tensor, zoom: torch.Tensor) -> torch.Tensor:
    """Cross-entropy, 1 less Dice, and the error of the zoom."""
    logits, zooms = network(planes)
    found, weights = logits.sigmoid(), functional.avg_pool2d(truth, 2)
    truth = (2 * truth - 0.5).clamp(0, 1)  # sharper, so that an edge's pixels do not stay half sure
    dice = (2 * (found * truth).sum((1, 2)) + 8) / ((found + truth).sum((1, 2)) + 8)
    off = zooms - zoom[:, None, None]
    off = torch.where(off < 0, TOO_COARSE, 1) * off**2
    weights = weights + weights.mean((1, 2), keepdim=True)  # half on what the network may take for objects
    off = (off * weights).sum((1, 2)) / (weights.sum((1, 2)) + 4)
    return torch.stack(
        (functional.binary_cross_entropy_with_logits(logits, truth), 1 - dice.mean(), off.mean())
    )


@click.command(help=__doc__)
@click.option("--steps", default=STEPS, show_default=True)
@click.option("--seed", default=SEED, show_default=True)
@click.option("-o", "--output", type=click.Path(path_type=Path), default=WEIGHTS, show_default=True)
def main(steps: int, seed: int, output: Path) -> None:
    cv2.setNumThreads(1)
    torch.manual_seed(seed)
    torch.set_flush_denormal(True)
    network, chance = Network(), Chance(seed)
    hidden = [matrix for name, matrix in network.weights.items() if not name.startswith(("gate", "head"))]
    others = [values for values in network.parameters() if not any(values is matrix for matrix in hidden)]
    optimisers = Muon(hidden, RATES[0]), torch.optim.Adam(others, RATES[1], foreach=True)
    pool, recent = [prepared(seed, number) for number in range(POOL // 10)], []
    for step in range(steps):
        pool.append(prepared(seed, POOL + step))
        del pool[:-POOL]
        parts = losses(network, *batch(chance, pool))
        (parts[0] + parts[1] + ZOOM_WEIGHT * parts[2]).backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser, rate in zip(optimisers, RATES, strict=True):
            optimiser.param_groups[0]["lr"] = rate * min((step + 1) / WARM_UP, 1 - step / steps)
            optimiser.step()
            optimiser.zero_grad()
        recent.append(parts.detach())
        if (step + 1) % 1000 == 0 or step + 1 == steps:
            figures = "cross-entropy {:.3f}, Dice loss {:.3f}, zoom {:.2f}".format(
                *torch.stack(recent).mean(0)
            )
            click.echo(f"step {step + 1} of {steps}, {time.process_time() / 60:.1f} CPU minutes: {figures}")
            np.savez(output, **network.exported())
            recent.clear()


if __name__ == "__main__":
    main()
