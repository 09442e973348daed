@echo off
rem Runs Heaptape with the Java beside it. HEAPTAPE_OPTS holds options for Java, such as -Xmx8g.
"%~dp0..\runtime\bin\java.exe" -XX:+UseParallelGC %HEAPTAPE_OPTS% -jar "%~dp0..\lib\heaptape.jar" %*
exit /b %errorlevel%
