"""Paper, with ReportLab: plain values in, PDF out."""
