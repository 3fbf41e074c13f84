"""Checks of the sandbox and of our client against the official SDK. Run by `cargo xtask interop`."""
