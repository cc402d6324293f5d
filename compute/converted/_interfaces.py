"""What a plane wave becomes at a welded interface and at the free surface (Aki and Richards 2002, 5.2).

Each function works in the interface's own frame: `p` is the slowness along it, and `xi` and `eta` are those
of P and S across it, which are imaginary for a wave that only clings to it. The incident wave is in medium 1.
An SV wave that moves on is positive along (cos j, -sin j), and a reflected one along (cos j, sin j).
"""

from compute.jit import lean_kernel

Medium = tuple[float, float, float]  # Vp, Vs and density


@lean_kernel
def scattered(
    is_shear: bool,
    p: float,
    xi1: complex,
    eta1: complex,
    xi2: complex,
    eta2: complex,
    one: Medium,
    two: Medium,
) -> tuple[float, float, float, float, float, float]:
    """The reflected P, SV and SH, and the transmitted P, SV and SH, of a unit P or a unit SV and SH.

    Past a critical angle only the part in phase with the incident pulse is kept.
    """
    vp1, vs1, density1 = one
    vp2, vs2, density2 = two
    rigidity1 = density1 * vs1 * vs1
    rigidity2 = density2 * vs2 * vs2
    d = 2.0 * (rigidity2 - rigidity1)
    a = density2 - density1 - d * p * p
    b = density2 - d * p * p
    c = density1 + d * p * p
    e = b * xi1 + c * xi2
    f = b * eta1 + c * eta2
    g = a - d * xi1 * eta2
    h = a - d * xi2 * eta1
    inverse = 1.0 / (e * f + g * h * p * p)
    conversion = -2.0 * (a * b + c * d * xi2 * eta2) * p * inverse
    if not is_shear:
        passing = 2.0 * density1 * xi1 * vp1 * inverse
        reflected = ((b * xi1 - c * xi2) * f - (a + d * xi1 * eta2) * h * p * p) * inverse
        return (
            reflected.real,
            (conversion * xi1).real * vp1 / vs1,
            0.0,
            (passing * f).real / vp2,
            (passing * h).real * p / vs2,
            0.0,
        )
    passing = 2.0 * density1 * eta1 * vs1 * inverse
    reflected = ((a + d * xi2 * eta1) * g * p * p - (b * eta1 - c * eta2) * e) * inverse
    passing_sh = (2.0 * rigidity1 * eta1 / (rigidity1 * eta1 + rigidity2 * eta2)).real
    return (
        (conversion * eta1).real * vs1 / vp1,
        reflected.real,
        passing_sh - 1.0,
        -(passing * g).real * p / vp2,
        (passing * e).real / vs2,
        passing_sh,
    )


@lean_kernel
def surface_motion(is_shear: bool, p: float, xi: complex, eta: complex, rock: Medium) -> tuple[float, float]:
    """The ground's motion along the surface and out of it, for a unit P or SV."""
    vp, vs, _ = rock
    gamma = 1.0 / (vs * vs) - 2.0 * p * p
    inverse = 1.0 / (gamma * gamma + 4.0 * p * p * xi * eta)
    if is_shear:
        return (2.0 * eta * gamma * inverse).real / vs, (-4.0 * p * xi * eta * inverse).real / vs
    scale = vp / (vs * vs)
    return (4.0 * p * xi * eta * inverse).real * scale, (2.0 * xi * gamma * inverse).real * scale
