from django.core.wsgi import get_wsgi_application

from fps_site.encoding import refuse_to_start

application = get_wsgi_application()
refuse_to_start()
