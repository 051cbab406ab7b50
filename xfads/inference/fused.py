"""`predict` and the two updates of `beliefs.py` as single autograd nodes.

At the batch sizes that a CPU trains on, a step's time goes to dispatching small operations.
These backward passes, derived by hand, need about a third as many. Names follow `beliefs.py`,
and `dX` is the gradient with respect to X. Nothing here can be differentiated twice.
"""

from typing import Any

import torch
from torch import Tensor, baddbmm, bmm
from torch.autograd.function import once_differentiable

from xfads.inference.beliefs import half_log_det, identity, inverse_root, predict, total


def _through_predict(d_mean: Tensor, dD: Tensor) -> Tensor:
    """The gradient of the pushed particles, from those of m̄ and D. Overwrites `dD`."""
    S = dD.shape[1]
    common = torch.sub(d_mean, dD.sum(1, keepdim=True), alpha=S**-0.5).div_(S)
    return torch.add(common, dD, alpha=S**-0.5, out=dD)


class LowRankUpdate(torch.autograd.Function):
    """(pushed, Q, k, Kᵀ, draws) -> (mean, samples, kl)."""

    @staticmethod
    def forward(ctx: Any, pushed: Tensor, q: Tensor, k: Tensor, Kt: Tensor, draws: Tensor) -> Any:
        m_bar, D, _ = predict(pushed, q)
        (S, L), r = D.shape[1:], Kt.shape[1]
        mixing, own, w = draws.split([S, L, r], -1)
        Km = bmm(m_bar, Kt.mT)
        # Row 0 is g and the others are Kᵀ, so that one product serves both.
        V = torch.cat([baddbmm(k, Km, Kt, alpha=-1), Kt], 1)
        VD = bmm(V, D.mT)
        VP = (V * q).baddbmm_(VD, D)
        Pg, KP = VP[:, :1], VP[:, 1:]
        G = bmm(VP, Kt.mT)
        U = inverse_root(G[:, 1:] + identity(G))
        C_inverse = bmm(U.mT, U)
        a = bmm(G[:, :1], C_inverse)
        u = baddbmm(V[:, :1], a, Kt, alpha=-1)
        step = baddbmm(Pg, a, KP, alpha=-1)
        trace = C_inverse.diagonal(dim1=1, dim2=2).sum(1)
        kl = total(u * step).add_(trace).sub_(r).mul_(0.5).add_(half_log_det(U))

        z_bar = (own * q.sqrt()).baddbmm_(mixing, D)
        A = bmm(baddbmm(w, z_bar, Kt.mT), C_inverse)
        mean = m_bar + step
        samples = (z_bar + mean).baddbmm_(A, KP, alpha=-1)
        ctx.save_for_backward(q, Kt, draws, D, VD, VP, C_inverse, u, step, A, mean, samples)
        return mean, samples, kl

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_mean: Tensor, d_samples: Tensor, d_kl: Tensor) -> Any:
        q, Kt, draws, D, VD, VP, C_inverse, u, step, A, mean, samples = ctx.saved_tensors
        S, L = D.shape[1:]
        c, KP, KD = d_kl[:, None, None], VP[:, 1:], VD[:, 1:]
        d_mean = d_mean + d_samples.sum(1, keepdim=True)

        # Row 0 is the mean's equation and the others the samples'. Each has the form
        # z = x + P̄v with v = (k or 0) − K a and a = Kᵀz (+ w), so they share one adjoint.
        dZ = torch.cat([torch.addcmul(d_mean, u, c), d_samples], 1)
        E = bmm(bmm(dZ, KP.mT), C_inverse)
        dX = dZ.baddbmm_(E, Kt, alpha=-1)
        dx, d_z_bar = dX[:, :1], dX[:, 1:]
        dxD, uD = bmm(dx, D.mT), bmm(u, D.mT)
        dk = (dx * q).baddbmm_(dxD, D)

        # ½(tr C⁻¹ + log|C|) has the gradient ½(C⁻¹ − C⁻²) in C, which is KᵀP̄K up to I.
        H = baddbmm(C_inverse, C_inverse, C_inverse, alpha=-1).mul_(c)
        HKD = bmm(H, KD)
        R = bmm(A.mT, d_z_bar)  # the samples' gradient in P̄ is −K R
        RD = bmm(R, D.mT)
        N = baddbmm(R, H, Kt, alpha=-1)
        mixed = HKD.sub_(RD)
        dKt = (N * -q).baddbmm_(mixed, D).baddbmm_(E[:, 1:].mT, samples - mean, alpha=-1)
        dKt.addcmul_(E[:, :1].mT, mean, value=-1).addcmul_(bmm(Kt, mean.mT), dk, value=-1)

        lead = torch.addcmul(dx, u, c, value=-1)
        dD = bmm(draws[..., :S].mT, d_z_bar).baddbmm_(mixed.mT, Kt).baddbmm_(KD.mT, R, alpha=-1)
        dD.addcmul_(uD.mT, lead).addcmul_(dxD.mT, u)
        twice_dq = (d_z_bar * draws[..., S : S + L]).sum((0, 1)).mul_(q.rsqrt())
        twice_dq += (u * (dx + lead)).sum((0, 1)) - N.add_(R).mul_(Kt).sum((0, 1))
        return _through_predict(lead, dD), twice_dq.mul_(0.5), dk, dKt, None


class DenseUpdate(torch.autograd.Function):
    """(pushed, Q, k, Kᵀ, draws) -> (mean, samples, kl)."""

    @staticmethod
    def forward(ctx: Any, pushed: Tensor, q: Tensor, k: Tensor, Kt: Tensor, draws: Tensor) -> Any:
        m_bar, D, _ = predict(pushed, q)
        J = bmm(Kt.mT, Kt)
        U_bar = inverse_root(baddbmm(torch.diag(q), D.mT, D))
        precision = bmm(U_bar.mT, U_bar)
        U = inverse_root(precision + J)
        P = bmm(U.mT, U)
        step = bmm(baddbmm(k, m_bar, J, alpha=-1), P)
        moment = torch.addcmul(P, step.mT, step)
        kl = total(moment * precision).sub_(len(q)).mul_(0.5).add_(half_log_det(U * U_bar))
        mean = m_bar + step
        ctx.save_for_backward(Kt, draws, D, precision, U, P, step, mean)
        return mean, baddbmm(mean, draws, U), kl

    @staticmethod
    @once_differentiable
    def backward(ctx: Any, d_mean: Tensor, d_samples: Tensor, d_kl: Tensor) -> Any:
        Kt, draws, D, precision, U, P, step, mean = ctx.saved_tensors
        c = d_kl[:, None, None]
        u = bmm(step, precision)
        dk = bmm(d_samples.sum(1, keepdim=True).add_(d_mean).addcmul_(u, c), P)
        dx = bmm(dk, precision)
        lead = torch.addcmul(dx, u, c, value=-1)

        # Twice the gradient in the posterior precision Λ. Through its Cholesky factor,
        # dU = −Φ(U dΛ Uᵀ) U, where Φ keeps the lower triangle and halves the diagonal.
        lower = bmm(bmm(draws.mT, d_samples), U.mT).tril_()
        A = bmm(P, precision)
        dLambda = baddbmm(P, A, P, alpha=-1).mul_(c)
        dLambda.baddbmm_(U.mT, bmm(lower.tril(-1).mT + lower, U), alpha=-1)
        dKt = bmm(Kt, dLambda.addcmul(dk.mT, mean, value=-1).addcmul_(mean.mT, dk, value=-1))

        # Twice the gradient in P̄.
        dP = baddbmm(precision * c, precision, bmm(dLambda.addcmul_(P, c), precision), alpha=-1)
        dP.addcmul_(u.mT, lead).addcmul_(dx.mT, u)
        dq = dP.diagonal(dim1=1, dim2=2).sum(0).mul_(0.5)
        return _through_predict(lead, bmm(D, dP)), dq, dk, dKt, None
