from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("assessment", "0001_initial")]

    operations = [migrations.AddField("run", "masking", models.TextField(blank=True, default=""))]
