"""Every route of the site."""

from django.urls import URLPattern, URLResolver, include, path
from django.views.decorators.cache import cache_page
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from config.health import health

api: list[URLPattern | URLResolver] = [
    path("", include("elicitation.api.urls")),
    path("", include("assessment.api.urls")),
    path("", include("publishing.api")),
    path("", include("frontend.reader.fits_api")),
    path("", include("frontend.facilitator.masking_api")),
    # It takes seconds to build, and anyone may ask for it.
    path("schema/", cache_page(3600)(SpectacularAPIView.as_view()), name="api-schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
]

urlpatterns = [path("health/", health), path("api/v1/", include(api)), path("", include("frontend.urls"))]
