"""Muon, the optimiser of Jordan and others. PyTorch's own works in bfloat16, which is slow on most CPUs."""

import torch

MOMENTUM = 0.9
ROUNDS = 4  # of the Newton-Schulz iteration
ODD_POWERS = (3.4445, -4.775, 2.0315)  # its polynomial, which lifts small singular values fastest


class Muon(torch.optim.Optimizer):
    """Nesterov's momentum, with each matrix's step made orthogonal, so that weak directions learn too.

    Each row keeps its length, and a step is the share `rate` of that. Free rows grow until units die.
    """

    def __init__(self, matrices, rate: float) -> None:
        super().__init__(matrices, {"lr": rate})

    @torch.no_grad()
    def step(self) -> None:
        (group,) = self.param_groups
        for matrix in group["params"]:
            momentum = self.state[matrix].setdefault("momentum", torch.zeros_like(matrix))
            step = matrix.grad.lerp(momentum.lerp_(matrix.grad, 1 - MOMENTUM), MOMENTUM)
            step /= step.norm() + 1e-9
            first, third, fifth = ODD_POWERS
            for _ in range(ROUNDS):
                square = step @ step.T
                step = first * step + (third * square + fifth * square @ square) @ step
            lengths = matrix.norm(dim=1, keepdim=True)
            matrix -= group["lr"] * lengths.norm() / (step.norm() + 1e-9) * step
            matrix *= lengths / matrix.norm(dim=1, keepdim=True)
