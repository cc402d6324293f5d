"""Settings, from MOHOSCOPE_* variables."""

from pathlib import Path

import platformdirs
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="MOHOSCOPE_", frozen=True, env_ignore_empty=True)

    workspace: Path = Field(default_factory=lambda: platformdirs.user_data_path("mohoscope", appauthor=False))
