from django.core.wsgi import get_wsgi_application

from fps_site.encoding import refuse_to_start
from parking.api.body_limits import measure_chunked_bodies

application = measure_chunked_bodies(get_wsgi_application())
refuse_to_start()
