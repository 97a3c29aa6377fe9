from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("publishing", "0002_frozen_reports"),
    ]

    operations = [
        migrations.AddField(
            model_name="publication",
            name="picture",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="publication",
            name="region",
            field=models.CharField(blank=True, default="", max_length=20),
        ),
        migrations.AlterField(
            model_name="publication",
            name="standing",
            field=models.TextField(blank=True),
        ),
    ]
