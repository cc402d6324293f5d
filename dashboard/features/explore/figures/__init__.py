"""The probe's figures."""
