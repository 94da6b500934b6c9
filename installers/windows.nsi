; The installer and its uninstaller. _setup.py defines the names in capitals.
Target amd64-unicode
SetCompressor /SOLID lzma
SetCompressorDictSize 32
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh
!include Win\COM.nsh
!include Win\Propkey.nsh

!define APP_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\annotator"
!define FILE_TYPE "annotator.project"
!define UNINSTALLER "uninstall-annotator.exe"
!define ICON "$INSTDIR\${RUNTIME}\annotator.ico"
!define PYTHONW "$INSTDIR\${RUNTIME}\pythonw.exe"
!define WINDOW "-m annotator.cli._windowed"
; Exit codes, for a silent run.
!define IS_OPEN 3
!define BAD_FOLDER 4

Name "annotator"
OutFile "${OUTPUT}"
BrandingText "annotator ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\annotator"
InstallDirRegKey HKCU "${APP_KEY}" InstallLocation
VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName "annotator"
VIAddVersionKey /LANG=0 FileDescription "annotator setup"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 ProductVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright "the annotator authors"

!define MUI_ICON "${FILES}/${RUNTIME}/annotator.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_WELCOMEPAGE_TEXT "$(Welcome)"
!define MUI_FINISHPAGE_TEXT "$(Finished)"
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION OpenWindow
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(WorkStays)"
!insertmacro MUI_PAGE_WELCOME
!define MUI_PAGE_CUSTOMFUNCTION_LEAVE CheckFolder
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES

!include windows_texts.nsh
!include windows_removing.nsh
!insertmacro Removing ""
!insertmacro Removing "un."

Function .onInit
  ${IfNot} ${AtLeastWin10}
    MessageBox MB_ICONSTOP "$(OldWindows)" /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Function CheckFolder
  StrLen $0 $INSTDIR
  IntOp $0 $0 + ${LONGEST_NAME}
  ${If} $0 > 258 ; Windows' limit on a path
    MessageBox MB_ICONEXCLAMATION "$(LongFolder)" /SD IDOK
    SetErrorLevel ${BAD_FOLDER}
    Abort
  ${EndIf}
  ClearErrors
  CreateDirectory $INSTDIR
  GetTempFileName $0 $INSTDIR
  ${If} ${Errors}
    MessageBox MB_ICONEXCLAMATION "$(ClosedFolder)" /SD IDOK
    SetErrorLevel ${BAD_FOLDER}
    Abort
  ${EndIf}
  Delete $0
  SetErrorLevel 0
FunctionEnd

Function OpenWindow
  SetOutPath $PROFILE
  Exec '"${PYTHONW}" ${WINDOW}'
FunctionEnd

; The window gives the same id, so the taskbar shows and pins annotator, and not Python.
Function NameShortcut
  !insertmacro ComHlpr_CreateInProcInstance ${CLSID_ShellLink} ${IID_IShellLink} r0 ""
  ${If} $0 P<> 0
    ${IUnknown::QueryInterface} $0 '("${IID_IPersistFile}",.r1)'
    ${IUnknown::QueryInterface} $0 '("${IID_IPropertyStore}",.r2)'
    ${If} $1 P<> 0
    ${AndIf} $2 P<> 0
      ${IPersistFile::Load} $1 '("$SMPROGRAMS\annotator.lnk",2).r3' ; to read and write
      ${If} $3 = 0
        System::Call '*${SYSSTRUCT_PROPERTYKEY}(${PKEY_AppUserModel_ID})p.r3'
        System::Call '*(&w64 "${WINDOWS_ID}")p.r4'
        System::Call '*${SYSSTRUCT_PROPVARIANT}(${VT_LPWSTR},,p r4)p.r5'
        ${IPropertyStore::SetValue} $2 '(r3,r5)'
        ${IPropertyStore::Commit} $2 ''
        ${IPersistFile::Save} $1 '("$SMPROGRAMS\annotator.lnk",1)'
        System::Free $3
        System::Free $4
        System::Free $5
      ${EndIf}
    ${EndIf}
    !insertmacro ComHlpr_SafeRelease $2
    !insertmacro ComHlpr_SafeRelease $1
    ${IUnknown::Release} $0 ''
  ${EndIf}
FunctionEnd

Section
  Call CheckFolder ; a silent run has had no page
  ReadRegStr $R1 HKCU "${APP_KEY}" InstallLocation
  ${If} $R1 == ""
    StrCpy $R1 $INSTDIR
  ${EndIf}
  ; The older version may be in another folder.
  StrCpy $R0 $INSTDIR
  Call AwaitClosing
  StrCpy $R0 $R1
  Call AwaitClosing
  Call RemoveFiles
  StrCpy $R0 $INSTDIR
  Call RemoveFiles
  Call RemoveShortcuts

  ; These come first, so that an installation that was cut short can be removed.
  SetOutPath $INSTDIR
  File "${FILES}/${MANIFEST}"
  WriteUninstaller "$INSTDIR\${UNINSTALLER}"
  WriteRegStr HKCU "${APP_KEY}" DisplayName "annotator"
  WriteRegStr HKCU "${APP_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${APP_KEY}" DisplayIcon "${ICON}"
  WriteRegStr HKCU "${APP_KEY}" Publisher "the annotator authors"
  WriteRegStr HKCU "${APP_KEY}" InstallLocation $INSTDIR
  WriteRegStr HKCU "${APP_KEY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegStr HKCU "${APP_KEY}" QuietUninstallString '"$INSTDIR\${UNINSTALLER}" /S'
  WriteRegDWORD HKCU "${APP_KEY}" EstimatedSize ${KILOBYTES}
  WriteRegDWORD HKCU "${APP_KEY}" NoModify 1
  WriteRegDWORD HKCU "${APP_KEY}" NoRepair 1
  File /r /x "${MANIFEST}" "${FILES}/*"

  SetOutPath $PROFILE ; where the shortcuts start
  CreateDirectory $SMPROGRAMS
  CreateShortcut "$SMPROGRAMS\annotator.lnk" "${PYTHONW}" "${WINDOW}" "${ICON}" 0 \
    SW_SHOWNORMAL "" "$(Purpose)"
  Call NameShortcut
  ; cmd takes off the outer quotes.
  CreateShortcut "$SMPROGRAMS\$(Prompt).lnk" "$SYSDIR\cmd.exe" \
    '/k ""$INSTDIR\${RUNTIME}\prompt.cmd""'
  WriteRegStr HKCU "${APP_KEY}" PromptShortcut "$SMPROGRAMS\$(Prompt).lnk"

  WriteRegStr HKCU "Software\Classes\.annotator" "" "${FILE_TYPE}"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}" "" "$(Project)"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}" AppUserModelID "${WINDOWS_ID}"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\DefaultIcon" "" "${ICON}"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\shell\open" FriendlyAppName "annotator"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\shell\open\command" "" \
    '"${PYTHONW}" ${WINDOW} "%1"'
  !insertmacro AnnounceFileTypes
SectionEnd

Section Uninstall
  StrCpy $R0 $INSTDIR
  Call un.AwaitClosing
  SetOutPath $TEMP ; Windows does not remove a program's current folder
  Call un.RemoveFiles
  Call un.RemoveShortcuts
  ReadRegStr $0 HKCU "Software\Classes\.annotator" ""
  ${If} $0 == "${FILE_TYPE}"
    DeleteRegKey HKCU "Software\Classes\.annotator"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\${FILE_TYPE}"
  DeleteRegKey HKCU "${APP_KEY}"
  !insertmacro AnnounceFileTypes
SectionEnd
