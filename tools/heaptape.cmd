@echo off
rem Runs Heaptape on Windows, and builds it if there is no build. After changing the sources, delete target\launcher.
rem HEAPTAPE_OPTS holds options for Java, such as -Xmx8g.
setlocal
set "root=%~dp0.."
set "build=%root%\target\launcher"
set "java=java"
if defined JAVA_HOME set "java=%JAVA_HOME%\bin\java"

if exist "%build%\heaptape.jar" goto run
echo heaptape: building... 1>&2
call mvn -B -q -f "%root%\pom.xml" -Dunchecked -Dmaven.test.skip -Dmaven.javadoc.skip "-Dheaptape.target=%build%" package 1>&2
if errorlevel 1 exit /b 2
for %%j in ("%build%\heaptape-*-all.jar") do move /y "%%~j" "%build%\heaptape.jar" >nul

:run
"%java%" %HEAPTAPE_OPTS% -jar "%build%\heaptape.jar" %*
exit /b %errorlevel%
