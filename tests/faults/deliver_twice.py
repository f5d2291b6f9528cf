"""Importing this makes a process send each task's message twice."""

from kombu import Producer

_publish = Producer.publish
Producer.publish = lambda *args, **options: [_publish(*args, **options) for _ in range(2)][-1]
