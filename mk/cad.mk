# isodyn-cad, the program that reads STEP, IGES and BREP files with Open CASCADE. It is built beside isodyn, which looks
# for it there. It is not sanitised: it limits its own memory, and nearly all that it runs is Open CASCADE's code.
CAD_SOURCES := $(sort $(wildcard cad/*.cpp))
CAD_LANGUAGE := -std=c++17 -Wall -Wextra -Wshadow $(if $(WERROR),-Werror) -I. -Icore/include \
	-isystem /usr/include/opencascade
CAD_LIBS := $(addprefix -lTK,STEP STEPBase IGES XSBase Mesh TopAlgo BRep G3d Math ernel)
CXXFLAGS ?= -O1

$(BUILD)/obj/cad/%.o: cad/%.cpp | packages-build
	@mkdir -p $(@D)
	@echo "  CXX $<"
	@$(CXX) $(CAD_LANGUAGE) $(CPPFLAGS) $(CXXFLAGS) -MMD -MP -c $< -o $@

$(BUILD)/isodyn-cad: $(patsubst %.cpp,$(BUILD)/obj/%.o,$(CAD_SOURCES))
	@echo "  LD  $@"
	@$(CXX) $(CXXFLAGS) $(LDFLAGS) $^ $(CAD_LIBS) -o $@

$(BUILD)/isodyn: | $(BUILD)/isodyn-cad
