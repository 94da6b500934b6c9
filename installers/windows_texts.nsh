; NSIS takes the language of Windows, or else the first. Portugal gets Brazil's, as in the window.
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE PortugueseBR

!macro Text name english portuguese
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_PORTUGUESEBR} "${portuguese}"
!macroend

!insertmacro Text Welcome \
  "annotator helps you to tag and revise corpora for parts of speech.$\n$\nThis installs version ${VERSION} for your account alone, and needs no administrator. It replaces an older version and keeps your projects." \
  "O annotator ajuda a etiquetar e revisar corpora com classes de palavras.$\n$\nA versão ${VERSION} será instalada só para a sua conta, sem precisar de administrador. Ela substitui uma versão anterior e mantém os seus projetos."
!insertmacro Text Finished \
  "annotator is in the Start menu, and a double click opens a project.$\n$\nThe licences of what comes with it are in its folder, under annotator-licences." \
  "O annotator está no menu Iniciar, e um clique duplo abre um projeto.$\n$\nAs licenças do que vem com ele estão na pasta dele, em annotator-licences."
!insertmacro Text WorkStays \
  "annotator will be removed. Your projects, models, backups and settings stay." \
  "O annotator será removido. Seus projetos, modelos, cópias de segurança e preferências ficam."
!insertmacro Text IsOpen \
  "annotator is open. Close its windows and let its commands finish, then try again." \
  "O annotator está aberto. Feche as janelas dele, espere os comandos terminarem e tente de novo."
!insertmacro Text OldWindows \
  "annotator needs Windows 10 or newer." \
  "O annotator precisa do Windows 10 ou mais recente."
!insertmacro Text LongFolder \
  "This folder's path is too long. Choose a shorter one." \
  "O caminho desta pasta é longo demais. Escolha um mais curto."
!insertmacro Text ClosedFolder \
  "You may not write in this folder. Choose one of your own." \
  "Você não tem permissão para gravar nesta pasta. Escolha uma pasta sua."
!insertmacro Text Removing "Removing the installed version…" "Removendo a versão instalada…"
!insertmacro Text Purpose \
  "Tag and revise corpora for parts of speech" \
  "Etiquete e revise corpora com classes de palavras"
!insertmacro Text Prompt "annotator command line" "annotator (linha de comando)"
!insertmacro Text Project "annotator project" "Projeto do annotator"
