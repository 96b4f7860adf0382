"""The JSON Schema of study files, as the program prints it."""
import json

import jsonschema

from harness import heleshaw


def validator():
    schema = json.loads(heleshaw("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)
