from django.urls import path
from rest_framework.routers import SimpleRouter

from measurements.store import api, views

urlpatterns = [
    path("store/", views.store, name="store"),
    path("store/<int:pk>/", views.store, name="site-store"),
    path("store/<int:pk>/export/", views.export, name="store-export"),
    path("store/<int:pk>/belt/", views.belt, name="store-belt"),
    path("store/<int:pk>/receive/", views.receive, name="store-receive"),
    path("store/lots/<int:pk>/count/", views.count, name="store-count"),
    path("store/locations/<int:pk>/", views.location, name="store-location"),
    path("store/locations/<int:pk>/inspect/", views.inspect, name="store-inspect"),
]

router = SimpleRouter()
router.register("stock", api.LotViewSet, "api-stock")
api_urlpatterns = router.urls
