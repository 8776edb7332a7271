"""Other people's SLAM systems, which are called and never copied."""
