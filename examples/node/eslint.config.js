import js from "@eslint/js";
import ts from "typescript-eslint";

// In the web page, tsc checks the browser's names.
const page = { files: ["web/*.js"], rules: { "no-undef": "off" } };

export default [js.configs.recommended, ...ts.configs.strict, page];
