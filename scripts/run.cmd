@echo off
rem Installs Brinkwatch if needed, and runs it. With no arguments it serves the dashboard.
setlocal
set "CHECK=import sys; sys.exit(sys.version_info < (3, 11))"
set FOUND="%PYTHON%"
if defined PYTHON %FOUND% -c "%CHECK%" >nul 2>&1 && goto run
set "FOUND=py -3"
%FOUND% -c "%CHECK%" >nul 2>&1 && goto run
set "FOUND=python"
%FOUND% -c "%CHECK%" >nul 2>&1 && goto run
echo Brinkwatch needs Python 3.11 or later. Install it, or name it in PYTHON. 1>&2
exit /b 1

:run
%FOUND% "%~dp0run.py" %*
exit /b %errorlevel%
