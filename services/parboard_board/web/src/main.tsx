import "./theme/page.css";
