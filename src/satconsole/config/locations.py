"""Where the user's files live."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from satconsole.common.errors import InputError
from satconsole.common.text import plain


@dataclass(frozen=True)
class Locations:
    config_folder: Path
    data_folder: Path  # shared by all profiles
    state_folder: Path
    profile: str = ""

    @classmethod
    def find(cls, profile: str = "") -> "Locations":
        if not re.fullmatch(r"[\w-]{0,40}", profile):
            raise InputError(
                f"'{plain(profile)}' cannot name a profile. Use up to 40 letters, digits, - and _."
            )
        if home := os.environ.get("SATCONSOLE_HOME"):
            root = Path(home).expanduser().absolute()
            return cls(root, root / "data", root / "state", profile)
        folders = platformdirs.PlatformDirs("satconsole", appauthor=False)
        return cls(
            folders.user_config_path, folders.user_data_path, folders.user_state_path, profile
        )

    @property
    def config(self) -> Path:
        return self.config_folder / (
            f"profiles/{self.profile}.toml" if self.profile else "config.toml"
        )

    @property
    def themes_folder(self) -> Path:
        return self.config_folder / "themes"

    def profiles(self) -> list[str]:
        """The default one, which has no name, comes first."""
        return ["", *sorted(path.stem for path in self.config_folder.glob("profiles/*.toml"))]

    def state(self, name: str) -> Path:
        """A file that belongs to this profile's station."""
        return (
            self.state_folder / "profiles" / self.profile / name
            if self.profile
            else self.state_folder / name
        )
