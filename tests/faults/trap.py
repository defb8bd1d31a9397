"""Makes "in the middle" certain: another process waits just after a chosen SQL statement."""

import re
import time


class Trap:
    """The test and the process that it catches share a folder, and speak by renaming one file."""

    def __init__(self, folder):
        self.armed, self.sprung = folder / "trap.armed", folder / "trap.sprung"

    def arm(self, pattern):
        draft = self.armed.with_suffix(".draft")
        draft.write_text(pattern)
        draft.replace(self.armed)

    def has_sprung(self):
        return self.sprung.exists()

    def release(self):
        self.sprung.unlink()

    def __call__(self, execute, sql, params, many, context):
        """Django's execute wrapper, in the other process."""
        result = execute(sql, params, many, context)
        try:
            if not re.match(self.armed.read_text(), sql.lstrip()):
                return result
            self.armed.rename(self.sprung)
        except FileNotFoundError:
            return result
        while self.has_sprung():
            time.sleep(0.05)
        return result
