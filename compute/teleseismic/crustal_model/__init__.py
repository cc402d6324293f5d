"""The study `crustal-model`: an a priori Vp cube from a Moho, after Waldhauser et al. (2002), section 2.2."""

__all__: list[str] = []
