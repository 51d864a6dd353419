"""Settings, and readers of users' files. Whatever is wrong raises `InputError`."""
