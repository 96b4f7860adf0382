<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/heleshaw">
    <file>player.html</file>
    <file>player.js</file>
  </gresource>
</gresources>
