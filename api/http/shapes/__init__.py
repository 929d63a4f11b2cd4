"""The shapes of responses, for the OpenAPI document. The tests hold real responses against them."""
