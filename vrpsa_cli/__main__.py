from vrpsa_cli.cli.main import main

main(prog_name="vrpsa")
