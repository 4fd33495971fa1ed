format: 1
name: Example Laboratory
address: 1 Example Street, Exampletown
country: DE
