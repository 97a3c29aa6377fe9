from django.urls import include, path

from frontend import assets, demo
from frontend.expert.urls import urlpatterns as expert

urlpatterns = [
    path("", include("frontend.accounts.urls")),
    path("", include("frontend.facilitator.urls")),
    path("", include("frontend.reader.urls")),
    path("e/<slug:token>/", include((expert, "expert"))),
    path("studies/<int:study>/answers/<int:panelist>/", include((expert, "interview"))),
    path("demo/<str:token>/", demo.sign_in, name="demo"),
    path(f"plotly-{assets.PLOTLY.version}.js", assets.plotly_script, name="plotly"),
]
