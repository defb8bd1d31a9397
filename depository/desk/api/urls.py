from rest_framework.routers import SimpleRouter

from depository.desk.api import views

app_name = "api"
router = SimpleRouter(use_regex_path=False)
router.register("registers", views.Registers)
router.register("payouts", views.Payouts)
urlpatterns = router.urls
