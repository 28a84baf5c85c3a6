"""Backup and restore of every table and upload, in one format for both databases."""
