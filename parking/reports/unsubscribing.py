from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from parking.models import Recipient


@csrf_exempt  # the token is the proof, and mail programs post here directly (RFC 8058)
@require_http_methods(["GET", "HEAD", "POST"])
def unsubscribe(request: HttpRequest, token: str) -> HttpResponse:
    """A GET only asks, since mail scanners open every link."""
    recipient = Recipient.objects.filter(token=token).first() if token.isprintable() else None
    if recipient and request.method == "POST" and not recipient.unsubscribed_at:
        recipient.unsubscribed_at = timezone.now()
        recipient.save(update_fields=["unsubscribed_at"])
    return render(
        request, "email/unsubscribe.html", {"recipient": recipient}, status=200 if recipient else 404
    )
