"""SLAM methods. They see sensor data only."""
