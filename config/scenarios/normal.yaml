format_version: 1
description: A healthy driver on a good road.
duration_s: 60
