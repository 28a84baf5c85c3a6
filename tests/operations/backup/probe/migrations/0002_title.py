from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("probe", "0001_initial")]
    operations = [
        migrations.RenameField("Sample", "name", "title"),
        migrations.AddField("Sample", "rank", models.IntegerField(default=7)),
        migrations.RunSQL("UPDATE probe_sample SET title = title || '!'", migrations.RunSQL.noop),
    ]
