"""A storage that, like an object store, has no paths."""

import io

from django.core.files import File
from django.core.files.storage import Storage
from django.utils import timezone


class Remote(Storage):
    def __init__(self):
        self.objects = {}

    def _save(self, name, content):
        self.objects[name] = b"".join(content.chunks()), timezone.now()
        return name

    def _open(self, name, mode="rb"):
        return File(io.BytesIO(self.objects[name][0]), name)

    def exists(self, name):
        return name in self.objects

    def delete(self, name):
        self.objects.pop(name, None)

    def size(self, name):
        return len(self.objects[name][0])

    def get_modified_time(self, name):
        return self.objects[name][1]

    def listdir(self, path):
        prefix = f"{path}/" if path else ""
        inside = [name.removeprefix(prefix) for name in self.objects if name.startswith(prefix)]
        folders = {name.split("/")[0] for name in inside if "/" in name}
        return sorted(folders), [name for name in inside if "/" not in name]
