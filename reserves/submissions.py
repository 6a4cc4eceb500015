"""Telling a second press of a button from a new request."""

import hashlib
import json
import uuid
from typing import Any


def new_key() -> str:
    return uuid.uuid4().hex


def fingerprint(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()
