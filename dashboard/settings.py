"""Settings, from MOHOSCOPE_* variables. docs/hosting.md explains each."""

import hashlib
import re
from pathlib import Path
from urllib.parse import urlsplit

import platformdirs
import pydantic
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

from compute.errors import InputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="MOHOSCOPE_", frozen=True, env_ignore_empty=True, allow_inf_nan=False
    )

    workspace: Path = Field(default_factory=lambda: platformdirs.user_data_path("mohoscope", appauthor=False))
    url: str | None = None
    proxies: int = Field(default=0, ge=0, le=5)
    public: bool = False
    redis_url: str | None = Field(
        default=None, validation_alias=pydantic.AliasChoices("redis_url", "mohoscope_redis_url")
    )
    dask_scheduler: str | None = None
    threads: int | None = Field(default=None, ge=1)
    jobs_at_once: int = Field(default=1, ge=1)
    jobs_per_user: int = Field(default=3, ge=1)
    job_minutes: float = Field(default=240, gt=0)
    job_megabytes: int = Field(default=8000, ge=1)
    heavy_at_once: int = Field(default=3, ge=1, le=16)
    request_minutes: float = Field(default=5, gt=0)
    request_megabytes: int = Field(default=2000, ge=1)
    api_per_minute: int = Field(default=600, ge=1)
    pages_per_minute: int = Field(default=1200, ge=1)

    def __init__(self, **given: object) -> None:
        try:
            super().__init__(**given)  # type: ignore[arg-type]
        except pydantic.ValidationError as error:
            fault = error.errors()[0]
            name = str(fault["loc"][0]).upper()
            variable = name if name.endswith("REDIS_URL") else f"MOHOSCOPE_{name}"
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"{variable} cannot be used: {cause[0].lower()}{cause[1:]}.") from None

    @pydantic.field_validator("workspace")
    @classmethod
    def _check_workspace(cls, workspace: Path) -> Path:
        if workspace.expanduser().is_file():
            raise ValueError("it names a file, and must name a folder")
        return workspace.expanduser().absolute()

    @pydantic.field_validator("url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url and not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d+)?(/\w[\w.-]*)*/?", url, re.ASCII):
            raise ValueError("give the address that users type, such as https://example.org/mohoscope")
        return url and url.rstrip("/")

    @pydantic.field_validator("redis_url")
    @classmethod
    def _check_redis(cls, url: str | None) -> str | None:
        if url and not (url.startswith(("redis://", "rediss://", "unix://")) and urlsplit(url).port != 0):
            raise ValueError("give an address such as redis://localhost:6379/0")
        return url

    @property
    def key(self) -> str:
        """Keeps instances apart that share a Redis."""
        return "mohoscope" + hashlib.sha256(bytes(self.workspace.resolve())).hexdigest()[:8]

    @property
    def prefix(self) -> str:
        """The path under which the instance is served, without a slash at its end."""
        return urlsplit(self.url or "").path
