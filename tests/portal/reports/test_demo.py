from operations.demo import plant


def test_the_demo_fills_every_report(site, django_user_model, exported):
    django_user_model.objects.filter(username="admin").update(username="owner")
    plant.create()
    makers = exported("/reports/belt-life/makers/", header=True)
    assert [row["Maker"] for row in makers] == ["Maker C", "Maker B", "Maker A"]
    areas = exported("/reports/checks/areas/?since=", header=True)
    for outcome in ("On time", "Late", "Missed", "Still overdue"):
        assert sum(int(row[outcome]) for row in areas) > 0, outcome
    assert len(exported("/reports/out-of-band/drives/")) >= 10
