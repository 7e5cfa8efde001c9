"""Tables from spreadsheets and scripts, whose layout has to be worked out."""
