"""The study `teleseismic`: non-linear ACH tomography of relative residuals."""

__all__: list[str] = []
