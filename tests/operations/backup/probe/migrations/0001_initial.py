from django.db import migrations, models


class Migration(migrations.Migration):
    operations = [
        migrations.CreateModel(
            "Sample",
            [
                ("id", models.BigAutoField(primary_key=True)),
                ("name", models.TextField()),
                ("changed_at", models.DateTimeField(auto_now=True)),
                ("number", models.FloatField(null=True)),
                ("document", models.JSONField(null=True)),
                ("content", models.BinaryField(null=True)),
                ("uuid", models.UUIDField(null=True)),
                ("day", models.DateField(null=True)),
                ("clock", models.TimeField(null=True)),
                ("length", models.DurationField(null=True)),
                ("price", models.DecimalField(null=True, max_digits=10, decimal_places=2)),
            ],
        ),
        migrations.CreateModel(
            "Twin",
            [
                ("id", models.UUIDField(primary_key=True)),
                ("sample", models.ForeignKey("probe.Sample", models.CASCADE, related_name="+")),
            ],
        ),
        migrations.AddField(
            "Sample", "twin", models.ForeignKey("probe.Twin", models.CASCADE, null=True, related_name="+")
        ),
    ]
