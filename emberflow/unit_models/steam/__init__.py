"""The units of a steam cycle, on `SteamProperties`."""
