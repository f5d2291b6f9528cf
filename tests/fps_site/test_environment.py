import environ
import pytest
from django.core.exceptions import ImproperlyConfigured

from fps_site import environment

PARSERS = {"EMAIL_URL": environ.Env.email_url_config, "DATABASE_URL": environ.Env.db_url_config}


def test_a_key_that_begins_with_a_dollar_is_used_and_ends_no_login(monkeypatch, tmp_path):
    monkeypatch.setenv("FPS_SECRET_KEY", "$key")
    assert environment.secret_keys(tmp_path) == ["$key"]
    monkeypatch.setenv("FPS_SECRET_KEY", "")
    [generated] = environment.secret_keys(tmp_path)
    monkeypatch.setenv("FPS_SECRET_KEY", "$key")
    assert environment.secret_keys(tmp_path) == ["$key", generated]
    monkeypatch.setenv("FPS_SECRET_KEY", "key")
    assert environment.secret_keys(tmp_path) == ["key"]


@pytest.mark.parametrize(
    ("name", "url"),
    [
        ("EMAIL_URL", "smtp+tls://me:hush/hush@mail.example.org:587"),
        ("EMAIL_URL", "smtp://me:12#hush@mail.example.org"),
        ("EMAIL_URL", "smtp://me:a@b?hush@mail.example.org"),
        ("EMAIL_URL", "smtp://me:[hush@mail.example.org"),
        ("EMAIL_URL", "smtp://me:hush@mail.example.org:port"),
        ("DATABASE_URL", "postgres://fps:hush/hush@localhost/fps"),
    ],
)
def test_a_url_that_cannot_be_read_is_refused_without_its_password(monkeypatch, name, url):
    monkeypatch.setenv(name, url)
    with pytest.raises(ImproperlyConfigured, match=f"{name} cannot be read.*%2F") as refusal:
        environment.url(name, PARSERS[name])
    assert "hush" not in str(refusal.value) and refusal.value.__context__ is None


def test_a_password_written_as_advised_is_read(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://me@city:$@:+%2F%3F%23%5B%5D%25@mail.example.org:587/")
    assert environment.url("EMAIL_URL", PARSERS["EMAIL_URL"])["EMAIL_HOST_PASSWORD"] == "$@:+/?#[]%"
