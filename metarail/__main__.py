from metarail.cli import main

main(prog_name="metarail")
