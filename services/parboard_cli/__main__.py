from parboard_cli.main import app

app(prog_name="parboard")
